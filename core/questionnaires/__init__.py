"""Questionnaires: their items, and the scores of those that have a published rule."""
