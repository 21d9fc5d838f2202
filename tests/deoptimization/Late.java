/** burin first sees this when {@link Main} loads it. */
public class Late extends Main.Shape {
    @Override
    public int sides() {
        return -1;
    }

    @Override
    public int check(int iteration) {
        throw new IllegalStateException("iteration " + iteration);
    }
}
