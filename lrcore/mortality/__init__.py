"""Mortality models: specification, fit and survival."""
