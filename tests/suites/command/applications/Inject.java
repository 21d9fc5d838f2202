import com.google.inject.AbstractModule;
import com.google.inject.Guice;
import com.google.inject.matcher.Matchers;

/** To intercept a method, Guice defines a subclass through {@code ClassLoader.defineClass}, by reflection. */
public class Inject {
    public static class Greeter {
        public String greet() {
            return "hello";
        }
    }

    public static void main(String[] args) {
        var injector = Guice.createInjector(new AbstractModule() {
            @Override
            protected void configure() {
                bindInterceptor(Matchers.any(), Matchers.any(), call -> "<" + call.proceed() + ">");
            }
        });
        System.out.println(injector.getInstance(Greeter.class).greet());
    }
}
