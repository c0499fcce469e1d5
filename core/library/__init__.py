"""The studies in the user's folders. They stay plain files; the index of them is only a cache."""
