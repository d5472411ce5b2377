"""The sections of reports that set variograms against their models."""
