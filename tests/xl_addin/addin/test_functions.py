from tests.xl_addin.addin.every_function import check_errors_pass_on, check_example, every_function


@every_function
def test_the_wrapper_gives_the_direct_result(excel, name):
    check_example(excel, name)


@every_function
def test_the_wrapper_passes_errors_on(excel, name):
    check_errors_pass_on(excel, name)
