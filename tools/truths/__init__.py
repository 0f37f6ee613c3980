"""Answers that owe nothing to the method of `harness.continuum`, against which its error bars are measured."""
