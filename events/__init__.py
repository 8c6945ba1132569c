"""The record: inputs, event types, the log, and state as a fold over events."""
