"""The journal: a file of finished evaluations, from which a run resumes."""
