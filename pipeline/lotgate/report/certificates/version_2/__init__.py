"""The certificate's page and sentences, version 2.

`verify` compares every word of a stored certificate with what this package gives. So it takes only numbers from the
rest of lotgate, and no wording, style or rounding. Once it is released, a change to its output is a new version.
"""
