"""What headers and cells say, word by word. Guessing and doubts both rest on this.

headers        splits a header into its words and its unit
role_headers   the whole headers that name each role, such as "Hours to Failure" for the time
topics         the words that show what any header is about, such as failing or temperature
statuses       what a cell says of a unit's fate
"""
