"""The daily position: its inputs, figures, storage, alerts and reports."""
