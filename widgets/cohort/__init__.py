"""The windows that run a batch and explore a cohort."""
