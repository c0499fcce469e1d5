"""The window that lists the studies in the user's folders."""
