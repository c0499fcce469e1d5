"""The time-varying autoregressive model of a beat series, and the path of its poles."""
