description: No compensation
