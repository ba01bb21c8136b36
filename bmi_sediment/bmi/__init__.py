"""Thin BMI components over the models."""
