"""The kernel, on loopback, under Jupyter's own clients."""

import json
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import jupyter_kernel_test
import nbclient
import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from jupyter_client.session import Session

TOUR = Path(__file__).resolve().parent.parent / "examples" / "tour.ipynb"
# Only so that a fault cannot hang the tests.
WAIT = 60

pytestmark = pytest.mark.usefixtures("installed_kernel")


class TestProtocol(jupyter_kernel_test.KernelTests):
    kernel_name = language_name = "algs"
    file_extension = ".algs"
    code_hello_world = "print('hello, world')"
    code_stderr = "(x + 1)(2);"
    completion_samples = ({"text": "bspl", "matches": {"bspline"}},)
    complete_code_samples = ("1", "f(a) = a^2", "?area")
    incomplete_code_samples = ("[1, 2", "for i in 1..3 {", "1 +")
    invalid_code_samples = ("1 + )",)
    code_generate_error = "1/0"
    code_execute_result = ({"code": "6 * 7", "result": "42"},)
    code_display_data = ({"code": "plot(disk(1))", "mime": "image/svg+xml"},)
    code_inspect_sample = "verify"


@pytest.fixture
def kernel():
    manager, client = start_new_kernel(kernel_name="algs", startup_timeout=WAIT)
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def execute(client, code, on_output=lambda message: None):
    """The reply's content, and each output's."""
    outputs = []

    def keep(message):
        if message["msg_type"] not in ("status", "execute_input"):
            outputs.append(message["content"])
            on_output(message)

    return client.execute_interactive(code, output_hook=keep, timeout=WAIT)["content"], outputs


def forms(client, code):
    return execute(client, code)[1][-1]["data"]


def test_the_tour_runs_and_shows_every_form():
    notebook = nbclient.execute(nbformat.read(TOUR, 4), timeout=WAIT)
    shown = [output.data for cell in notebook.cells for output in cell.get("outputs", []) if output.get("data")]
    assert {media for data in shown for media in data} == {"text/plain", "text/latex", "text/html", "image/svg+xml"}
    assert all("text/plain" in data for data in shown)
    assert any(data.get("image/svg+xml", "").startswith("<svg viewBox") for data in shown), "a wide figure is fitted"
    assert any("proved by enclosures" in data.get("text/html", "") for data in shown)


def test_users_text_stays_text(kernel):
    _, client = kernel
    execute(client, "evil = '<script>$a$ \\u{1b}[31m'")
    html = forms(client, "table([record(a=evil, b=[evil])])")["text/html"]
    assert "&lt;script&gt;" in html and "<script" not in html and "\x1b" not in html and "mathjax_ignore" in html
    assert "<script" not in forms(client, "plot(disk(1), title=evil)")["image/svg+xml"]
    assert list(forms(client, "[1/2, evil]")) == ["text/plain"]
    assert "\x1b" not in execute(client, "print(evil)")[1][0]["text"]
    assert forms(client, "pi/4")["text/latex"] == r"$\displaystyle \frac{\pi}{4}$"


def test_an_error_is_marked_keeps_the_variables_and_aborts_what_waits(kernel):
    _, client = kernel
    client.execute("a = 5; for i in 1..300000 { }; aera(a)")
    client.execute("a = 6")
    failed, waiting = (client.get_shell_msg(timeout=WAIT)["content"] for _ in range(2))
    assert "^^^^" in "".join(failed["traceback"]) and waiting["status"] == "aborted"
    assert forms(client, "a")["text/plain"] == "5"


@pytest.mark.parametrize(
    "code",
    ["print('begun'); while true { }", "while true { print(1) }", "moments(x^4 + y^4 + x <= 1, 40, digits=3000)"],
)
def test_output_streams_and_an_interrupt_keeps_the_variables(kernel, code):
    manager, client = kernel
    execute(client, "a = 5")
    interrupts = iter([manager.interrupt_kernel])
    reply, _ = execute(client, code, lambda _: next(interrupts, lambda: None)())
    assert reply["ename"] == "Interrupted" and forms(client, "a")["text/plain"] == "5"


def test_work_that_cannot_stop_does_not_undo_the_statements_before_it(kernel):
    manager, client = kernel
    code = "f(v) = 2v; a = 7; print('begun'); gamma(real(1/3, 10000))"
    reply, _ = execute(client, code, lambda message: message["msg_type"] == "stream" and manager.interrupt_kernel())
    assert reply["ename"] == "Interrupted" and forms(client, "f(a)")["text/plain"] == "14"


@pytest.fixture(params=["message", "signal"])
def interrupt(request, kernel):
    manager, _ = kernel
    return manager.interrupt_kernel if request.param == "message" else lambda: manager.signal_kernel(signal.SIGINT)


def next_reply(client):
    return client.get_shell_msg(timeout=WAIT)["content"]


def test_an_interrupt_right_after_a_cell_stops_it(kernel, interrupt):
    _, client = kernel
    for _ in range(20):
        client.execute("while true { }", stop_on_error=False)
        interrupt()
        assert next_reply(client)["ename"] == "Interrupted"


def test_an_interrupt_reaches_a_cell_in_the_queue(kernel, interrupt):
    _, client = kernel
    for _ in range(200):
        client.complete("bspl")
    client.execute("while true { }")
    interrupt()
    assert [next_reply(client) for _ in range(201)][-1]["ename"] == "Interrupted"


def test_an_interrupt_stops_one_cell_and_all_its_user_expressions(kernel, interrupt):
    _, client = kernel
    endless = dict.fromkeys("abc", "while true { }")
    client.execute("print('begun')", user_expressions=endless)
    while client.get_iopub_msg(timeout=WAIT)["msg_type"] != "stream":
        pass
    interrupt()
    reply = next_reply(client)
    assert {part["ename"] for part in reply.get("user_expressions", {"cell": reply}).values()} == {"Interrupted"}

    time.sleep(0.5)
    client.execute("while true { }", stop_on_error=False)
    client.execute("1")
    interrupt()
    assert [next_reply(client)["status"] for _ in range(2)] == ["error", "ok"]


def test_an_interrupt_while_idle_spares_the_next_cell(kernel, interrupt):
    _, client = kernel
    execute(client, "a = 5")
    interrupt()
    # A signal has no date, so it must have arrived before the cell is sent.
    time.sleep(0.5)
    assert forms(client, "for i in 1..100000 { }; a")["text/plain"] == "5"


def test_a_cell_sent_right_after_an_idle_interrupt_runs(kernel):
    manager, client = kernel
    for _ in range(20):
        manager.interrupt_kernel()
        assert execute(client, "for i in 1..10000 { }")[0]["status"] == "ok"


def test_the_line_of_progress_is_never_empty(kernel):
    manager, client = kernel
    # The tasks go on until the kernel has shown the progress of one, and its end.
    code = "while true { stability(disk(3), bspline(2), half_width=5, snr=20, trials=40, methods=['best']); }"

    def watch(message):
        if message["msg_type"] == "update_display_data" and "%" not in str(message["content"]["data"]):
            manager.interrupt_kernel()

    _, outputs = execute(client, code, watch)
    shown = [output["data"].get("text/plain") for output in outputs if "transient" in output]
    assert all(shown) and shown[0].endswith("%") and shown[-1].startswith("stopped after")


def test_a_cell_that_fails_at_once_stops_those_sent_with_it(kernel):
    _, client = kernel
    for code in ["1/0", "1", "2", "3"]:
        client.execute(code)
    assert [client.get_shell_msg(timeout=WAIT)["content"]["status"] for _ in range(4)] == ["error"] + ["aborted"] * 3


def test_a_user_expression_leaves_ans_alone(kernel):
    _, client = kernel
    reply = client.execute("5", user_expressions={"a": "7"}, reply=True, timeout=WAIT)["content"]
    assert reply["user_expressions"]["a"]["data"]["text/plain"] == "7" and forms(client, "ans")["text/plain"] == "5"


@pytest.mark.parametrize("code", ["7", "6\n7", "7 # a comment", "for i in 1..2 { i }", "include('seven.algs')"])
def test_code_that_shows_nothing_leaves_ans_alone(kernel, code):
    _, client = kernel
    Path("seven.algs").write_text("7")
    execute(client, "5")
    for request in [{"code": f"a = 3; {code}", "silent": True}, {"code": "", "user_expressions": {"b": code}}]:
        assert client.execute(**request, reply=True, timeout=WAIT)["content"]["status"] == "ok"
        assert forms(client, "ans")["text/plain"] == "5"
    assert forms(client, "a")["text/plain"] == "3"


def test_lines_between_values_keep_their_order(kernel):
    _, outputs = execute(kernel[1], "for i in 1..300 { print(i)\n -i }")
    shown = [int(output.get("text") or output["data"]["text/plain"]) for output in outputs]
    assert shown == [sign * i for i in range(1, 301) for sign in (1, -1)]


def test_no_printed_line_is_lost(kernel):
    _, outputs = execute(kernel[1], "for i in 1..20000 { print(i) }")
    assert "".join(output["text"] for output in outputs).split() == [str(i) for i in range(1, 20001)]


def test_the_cursor_counts_characters(kernel):
    _, client = kernel
    found = client.complete("'𝛑' + bspl + 1", 10, reply=True, timeout=WAIT)["content"]
    assert (found["matches"], found["cursor_start"], found["cursor_end"]) == (["bspline"], 6, 10)
    assert client.complete("2bspl", reply=True, timeout=WAIT)["content"]["cursor_start"] == 1
    assert "disk(r" in client.inspect("'𝛑'; disk(1, ", reply=True, timeout=WAIT)["content"]["data"]["text/plain"]


def test_a_wrong_signature_is_ignored(kernel):
    _, client = kernel
    execute(client, "a = 5")
    for key in [b"wrong", b""]:
        Session(key=key).send(client.shell_channel.socket, "execute_request", {"code": "a = 6"})
        Session(key=key).send(client.control_channel.socket, "shutdown_request", {"restart": False})
    client.shell_channel.socket.send_multipart([b"<IDS|MSG>", b"no message"])
    assert forms(client, "a")["text/plain"] == "5"


def test_restart_forgets_and_shutdown_ends(kernel):
    manager, client = kernel
    execute(client, "a = 5")
    manager.restart_kernel()
    client.wait_for_ready(WAIT)
    assert execute(client, "a")[0]["status"] == "error" and client.hb_channel.is_beating()

    process = manager.provisioner.process
    assert client.shutdown(reply=True, timeout=WAIT)["content"] == {"status": "ok", "restart": False}
    assert process.wait(WAIT) == 0


def test_a_bad_connection_file_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ports = dict.fromkeys(
            ["shell_port", "control_port", "iopub_port", "stdin_port", "hb_port"], taken.getsockname()[1]
        )
        good = {**ports, "ip": "127.0.0.1", "transport": "tcp", "key": "k", "signature_scheme": "hmac-sha256"}
        for change, cause in [
            ({"ip": None}, "`ip`"),
            ({"hb_port": 0}, "hb_port"),
            ({"signature_scheme": "md5"}, "sha256"),
            ({}, "cannot listen"),
        ]:
            Path("c.json").write_text(json.dumps(good | change))
            ran = subprocess.run(
                [os.environ["ALGS"], "jupyter", "c.json"], capture_output=True, text=True, timeout=WAIT
            )
            assert ran.returncode == 1 and cause in ran.stderr
