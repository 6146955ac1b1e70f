package apiproxy

import (
	"encoding/binary"
	"errors"
	"net"
	"os"

	"golang.org/x/sys/unix"
)

// isOfAnotherUser reports whether the other end of a loopback connection is neither this user's nor
// root's. In a sandbox whose kernel does not tell, it reports false, and the stand-in alone guards the listener.
func isOfAnotherUser(connection net.Conn) bool {
	peer, err := describeSocket(connection.RemoteAddr(), connection.LocalAddr())
	if err != nil {
		return false
	}
	isClosed := peer.Inode == 0 // and the kernel has forgotten whose it was
	return isClosed || peer.UID != 0 && int(peer.UID) != os.Geteuid()
}

// These are inet_diag_sockid, inet_diag_req_v2 and inet_diag_msg of sock_diag(7), the last two after their header.
type (
	socketID struct {
		SourcePort, DestinationPort [2]byte
		Source, Destination         [16]byte
		Interface                   uint32
		Cookie                      uint64
	}
	socketQuestion struct {
		Header                 unix.NlMsghdr
		Family, Protocol, _, _ uint8
		States                 uint32
		ID                     socketID
	}
	socketAnswer struct {
		Header     unix.NlMsghdr
		_          [4]uint8
		ID         socketID
		_          [3]uint32
		UID, Inode uint32
	}
)

func describeSocket(source, destination net.Addr) (answer socketAnswer, _ error) {
	question := socketQuestion{Family: unix.AF_INET, Protocol: unix.IPPROTO_TCP, States: ^uint32(0)}
	question.Header = unix.NlMsghdr{
		Len: uint32(binary.Size(question)), Type: unix.SOCK_DIAG_BY_FAMILY, Flags: unix.NLM_F_REQUEST,
	}
	question.ID.Cookie = ^uint64(0) // any
	question.ID.Source, question.ID.SourcePort = endOf(source)
	question.ID.Destination, question.ID.DestinationPort = endOf(destination)

	kernel, err := unix.Socket(
		unix.AF_NETLINK, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, unix.NETLINK_SOCK_DIAG,
	)
	if err != nil {
		return answer, err
	}
	defer func() { _ = unix.Close(kernel) }()
	message, err := binary.Append(nil, binary.NativeEndian, question)
	if err != nil {
		return answer, err
	}
	if _, err := unix.Write(kernel, message); err != nil { // during which the kernel answers
		return answer, err
	}
	message = make([]byte, binary.Size(answer))
	if _, err := unix.Read(kernel, message); err != nil {
		return answer, err
	}
	if _, err := binary.Decode(message, binary.NativeEndian, &answer); err != nil {
		return answer, err
	}
	if answer.Header.Type != unix.SOCK_DIAG_BY_FAMILY {
		return answer, errors.New("the kernel does not describe the socket")
	}
	return answer, nil
}

func endOf(address net.Addr) (ip [16]byte, port [2]byte) {
	if end, isTCP := address.(*net.TCPAddr); isTCP {
		copy(ip[:], end.IP.To4())
		binary.BigEndian.PutUint16(port[:], end.AddrPort().Port())
	}
	return ip, port
}
