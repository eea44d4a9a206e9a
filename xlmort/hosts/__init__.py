"""The programs that run the formulas: Excel, LibreOffice Calc, or none."""
