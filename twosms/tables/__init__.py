"""Reports made of tables and sentences, as text, HTML or LaTeX. They know no estimator."""
