"""The pages of the Events dock."""
