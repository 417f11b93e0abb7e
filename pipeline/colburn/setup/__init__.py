"""Create and edit a campaign file: survey the sheets, choose a rig, ask questions, write the text."""
