"""Questions that go beyond one table of measures. Each returns numbers; none formats or draws."""
