"""What headers and cells say, word by word. Guessing and doubts both rest on this."""
