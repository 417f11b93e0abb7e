"""Draft a campaign file from the user's sheets and answers, and explain the names that a campaign file uses."""
