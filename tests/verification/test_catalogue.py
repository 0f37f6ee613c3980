"""The shipped catalogue: one test a case and check. Select with -k, or by marker, as in -m table_3."""

from harness.testing import catalogue_tests

test_catalogue = catalogue_tests()
