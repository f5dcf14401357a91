"""What tests and benchmarks share: series whose truth is known, a fake Yahoo Finance, and a browser."""
