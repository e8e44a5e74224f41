"""What `init --from` asks. It answers for itself only where the headers and the values leave no other reading.

table     where the header is
life      which column is the life
failures  which rows are failures
lots      what names a lot
rows      what one row stands for
marks     the decimal mark, and marks for an empty cell
"""
