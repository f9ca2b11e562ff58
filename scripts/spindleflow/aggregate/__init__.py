"""From each recording's results to the cohort's tables and findings."""
