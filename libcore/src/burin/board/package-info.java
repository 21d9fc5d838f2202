/**
 * The board's hardware, for programs that burin runs.
 *
 * <p>{@link burin.board.Gpio}, {@link burin.board.I2c}, {@link burin.board.Spi}, {@link burin.board.Screen} and
 * {@link burin.board.Watchdog} drive a Raspberry Pi 4. On a board without the device, opening one throws
 * {@link burin.board.MissingDeviceException}. {@link burin.board.Board} and {@link burin.board.Micros} work on any
 * board.
 *
 * <p>The drivers are plain Java, and stand on nothing that a program cannot use for its own: {@link
 * burin.board.Device}, {@link burin.board.Mmio} and {@link burin.board.Interrupt}. Every class is safe to use from
 * several threads.
 */
package burin.board;
