"""The values of the differential equation itself, each with an error bar."""
