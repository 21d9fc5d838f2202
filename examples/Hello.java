/** The smallest program: {@code ./x run examples/Hello.java}. */
public class Hello {
    public static void main(String[] args) {
        System.out.println("Hello from bare metal!");
    }
}
