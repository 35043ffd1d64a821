import mcsim


def spread(data, power):
    with open("calls", "a") as file:  # noqa: PTH123
        file.write(".")
    return {"statistic": (mcsim.fracdiff(data[:, 0] - data[:, 1], 0.5) ** power).mean()}
