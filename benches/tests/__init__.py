"""Tests of the harness itself. They need neither parsolve nor the peers."""
