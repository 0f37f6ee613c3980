"""Saying what is wrong with a solver that has failed. Every lead rests on runs that were made to check it."""
