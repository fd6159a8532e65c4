"""What decides where a robot goes. It only proposes commands: `safety` has the last word."""
