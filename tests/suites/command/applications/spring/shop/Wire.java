package shop;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.stereotype.Component;

/** Spring finds a package's components by listing the class path and reading each class file. */
public class Wire {
    public static void main(String[] args) {
        try (var context = new AnnotationConfigApplicationContext("shop")) {
            System.out.println(context.getBean(Counter.class).stock.describe());
        }
    }
}

@Component
class Stock {
    String describe() {
        return "three apples";
    }
}

@Component
class Counter {
    @Autowired
    Stock stock;
}
