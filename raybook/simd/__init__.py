"""Vector instructions, chosen by processor."""
