"""The differential test: generated campaigns must give today what they gave in each release."""
