import json
import sys

from tests.benchmarks.installation import set_up_django


def main():
    set_up_django()
    from tests.benchmarks.small_office.office import measure

    print(json.dumps(measure(int(sys.argv[1]))))


main()
