"""The firmware: it runs a programme on a rig, keeps the journal and serves the link."""
