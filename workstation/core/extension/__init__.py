"""Signature extension: carrying what is known of one segment to another."""
