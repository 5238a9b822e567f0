"""What a problem's precedence, set-ups, fixed starts, horizon and time off amount to."""
