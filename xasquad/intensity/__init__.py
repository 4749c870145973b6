"""Oscillator strengths from a moment store."""
