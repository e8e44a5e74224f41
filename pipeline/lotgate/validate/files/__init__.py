"""The pass over what ingest has typed: schemas, the config's checks, and the doubts on each file and on the run."""
