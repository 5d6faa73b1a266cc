from tests.support.basics import wait_for
from windguard.service.power import PowerWatch


def test_a_dip_flagged_by_the_pis_kernel_is_a_fault_that_outlasts_the_dip(tmp_path):
    for folder, name in (("hwmon0", "cpu_thermal"), ("hwmon1", "rpi_volt")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "name").write_text(f"{name}\n")
    flag = tmp_path / "hwmon1" / "in0_lcrit_alarm"
    flag.write_text("0\n")
    watch = PowerWatch(tmp_path)
    watch.start()
    assert watch.faults() == []
    flag.write_text("1\n")
    wait_for(watch.faults)
    flag.write_text("0\n")
    assert [fault.id for fault in watch.faults()] == ["power"]
    watch.stop()


def test_another_computer_has_no_power_fault(tmp_path):
    watch = PowerWatch(tmp_path)
    watch.start()
    assert (watch.alive(), watch.faults()) == (True, [])
