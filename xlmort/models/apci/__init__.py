"""The age-period-cohort-improvement model, fitted with penalties on its roughness."""
