"""The assumptions whose gaps runs have held since the first release."""

LEVERS = {"inflation": "inflation", "salary_growth": "salary growth"}
