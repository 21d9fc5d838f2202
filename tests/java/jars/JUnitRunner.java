// jars: /usr/share/java/junit4.jar /usr/share/java/hamcrest.jar

import static org.hamcrest.CoreMatchers.startsWith;
import static org.hamcrest.MatcherAssert.assertThat;
import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;

import java.util.List;
import org.junit.After;
import org.junit.Assume;
import org.junit.BeforeClass;
import org.junit.Ignore;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TestName;
import org.junit.runner.JUnitCore;
import org.junit.runner.Result;
import org.junit.runner.RunWith;
import org.junit.runner.notification.Failure;
import org.junit.runners.Parameterized;

/** JUnit 4 finds and runs annotated tests, some of which are meant to fail. */
public class JUnitRunner {
    public static class Sample {
        @Rule public final TestName name = new TestName();

        @BeforeClass
        public static void first() {
            System.out.println("before class");
        }

        @After
        public void report() {
            System.out.println("ran " + name.getMethodName());
        }

        @Test(expected = ArithmeticException.class)
        public void expects() {
            System.out.println(1 / name.getMethodName().indexOf('e'));
        }

        @Test(timeout = 150_000)
        public void inAnotherThread() {
            assertThat(Thread.currentThread().getName(), startsWith("Time-limited"));
        }

        @Test
        public void failsOnText() {
            assertEquals("burin", "buran");
        }

        @Test
        public void failsOnArrays() {
            assertArrayEquals(new int[][] {{1, 2}}, new int[][] {{1, 3}});
        }

        @Test
        public void assumes() {
            Assume.assumeTrue(false);
        }

        @Ignore
        @Test
        public void ignored() {
            throw new AssertionError();
        }
    }

    @RunWith(Parameterized.class)
    public static class Squares {
        @Parameterized.Parameter public int number;

        @Parameterized.Parameters(name = "{0} squared")
        public static List<Integer> numbers() {
            return List.of(1, 3000);
        }

        @Test
        public void isItself() {
            assertEquals(number, number * number);
        }
    }

    public static void main(String[] args) {
        Result result = new JUnitCore().run(Sample.class, Squares.class);
        System.out.println(result.getRunCount() + " run, " + result.getIgnoreCount() + " ignored");
        for (Failure failure : result.getFailures()) {
            System.out.println(failure);
            for (StackTraceElement frame : failure.getException().getStackTrace()) {
                if (frame.getClassName().startsWith("JUnitRunner$")) {
                    System.out.println("  at " + frame);
                }
            }
        }
    }
}
