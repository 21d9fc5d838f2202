import static org.mockito.Mockito.anyInt;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.spy;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import java.util.List;

/** Mockito makes a subclass of each type that it mocks, with Byte Buddy. */
public class Mocks {
    static class Till {
        int price(int item) {
            return item;
        }

        int total(int first, int second) {
            return price(first) + price(second);
        }
    }

    public static void main(String[] args) {
        List<?> list = mock(List.class);
        when(list.size()).thenReturn(3, 4);
        System.out.println(list.size() + " " + list.size() + " " + list.get(0));

        Till till = spy(new Till());
        when(till.price(anyInt())).thenAnswer(call -> 10 * call.<Integer>getArgument(0));
        System.out.println(till.total(1, 2));
        try {
            verify(till).price(9);
        } catch (AssertionError error) {
            System.out.println(error.getClass().getSimpleName());
        }
    }
}
