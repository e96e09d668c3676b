"""What a result holds, and reading that back from every format that was released."""
