//! The Modbus server, against the examples in the Modbus Application Protocol Specification, 1.1b3.

use lrc_hdl::model::modbus::{Exception, Registers, Server};

/// The reply, and the writes as addresses and values. A register's value is 555 at 107, and 100 at 109.
fn served(server: Server, request: &[u8]) -> (Vec<u8>, Vec<(u16, u16)>) {
    let mut writes = vec![];
    let reply = server.answer(request, |access| {
        writes.extend(access.written.map(|value| (access.address, value)));
        match (access.is_input, access.address) {
            (true, 8) => Ok(10),
            (false, 107) => Ok(555),
            (false, 109) => Ok(100),
            (_, 1000) => Err(Exception::DeviceFailure),
            _ => Ok(0),
        }
    });
    (reply.unwrap_or_default(), writes)
}

fn on_bus() -> Server {
    Server::new(9, Registers::Wishbone).unwrap()
}

#[test]
fn it_answers_the_standards_examples() {
    assert_eq!(served(on_bus(), &[9, 3, 0, 0x6b, 0, 3]), (vec![9, 3, 6, 2, 0x2b, 0, 0, 0, 0x64], vec![]));
    assert_eq!(served(on_bus(), &[9, 4, 0, 8, 0, 1]), (vec![9, 4, 2, 0, 10], vec![]));
    assert_eq!(served(on_bus(), &[9, 6, 0, 1, 0, 3]), (vec![9, 6, 0, 1, 0, 3], vec![(1, 3)]));
    assert_eq!(
        served(on_bus(), &[9, 16, 0, 1, 0, 2, 4, 0, 10, 1, 2]),
        (vec![9, 16, 0, 1, 0, 2], vec![(1, 10), (2, 0x102)])
    );
}

#[test]
fn exceptions_come_in_the_standards_order_and_write_nothing() {
    let small = Server::new(9, Registers::Ports { holding: 4, inputs: 0 }).unwrap();
    for (server, request, code) in [
        (small, &[9, 1, 0xff, 0xff, 0, 0][..], 1),
        (small, &[9, 3, 0xff, 0xff, 0, 0], 3),
        (small, &[9, 3, 0, 0, 0, 126], 3),
        (small, &[9, 3, 0, 0, 0, 125], 2),
        (small, &[9, 3, 0, 0, 0], 3),
        (small, &[9, 4, 0, 0, 0, 1], 2),
        (small, &[9, 6, 0, 0, 1, 2, 3], 3),
        (small, &[9, 16, 0, 3, 0, 2, 4, 1, 2, 3, 4], 2),
        (small, &[9, 16, 0, 0, 0, 2, 4, 1, 2, 3], 3),
        (small, &[9, 16, 0, 0, 0, 1, 4, 1, 2], 3),
        (on_bus(), &[9, 3, 0xff, 0xff, 0, 2], 2),
        (on_bus(), &[9, 3, 3, 0xe7, 0, 2], 4),
        (on_bus().within(12).unwrap(), &[9, 3, 0, 0, 0, 5], 3),
    ] {
        assert_eq!(served(server, request), (vec![9, request[1] | 0x80, code], vec![]), "{request:?}");
    }
    assert_eq!((on_bus().most_read(), on_bus().most_written()), (125, 123));
    assert_eq!(served(on_bus(), &[9, 3, 0xff, 0xff, 0, 1]).0, [9, 3, 2, 0, 0]);
}

#[test]
fn it_is_silent_for_a_broadcast_and_for_another_unit() {
    assert_eq!(served(on_bus(), &[0, 6, 0, 1, 0, 3]), (vec![], vec![(1, 3)]));
    assert_eq!(served(on_bus(), &[8, 6, 0, 1, 0, 3]), (vec![], vec![]));
    assert_eq!(on_bus().answer(&[0, 3, 0, 1, 0, 3], |_| panic!("a broadcast must not read")), None);
}
