"""Results as users hold them: they answer questions, and write their report and their files."""
