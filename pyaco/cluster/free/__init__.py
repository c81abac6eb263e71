"""Free pace: no colony waits for another, so the result depends on timing."""
