"""Target text to goals and a design space: the one place that knows units and spellings."""
