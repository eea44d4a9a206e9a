"""Small ranges for the tests of life tables."""


def column(measure, first, values):
    return [["Age", measure], *([first + i, None if value is None else float(value)] for i, value in enumerate(values))]


def surface(rate, ages, years, corner="mx"):
    return [[corner, *years], *([age, *(rate(int(str(age).rstrip("+")), year) for year in years)] for age in ages)]
