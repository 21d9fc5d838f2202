# Forms of instructions that the dexer seldom or never picks.
.class public LForms;
.super Ljava/lang/Object;

.method public static main([Ljava/lang/String;)V
    .registers 1
    invoke-static {}, LForms;->farRegisters()V
    invoke-static {}, LForms;->constants()V
    invoke-static {}, LForms;->arrays()V
    invoke-static {}, LForms;->overwritten()V
    return-void
.end method

.method static show(Ljava/lang/Object;)V
    .registers 2
    sget-object v0, Ljava/lang/System;->out:Ljava/io/PrintStream;
    invoke-virtual {v0, p0}, Ljava/io/PrintStream;->println(Ljava/lang/Object;)V
    return-void
.end method

.method static show(J)V
    .registers 3
    sget-object v0, Ljava/lang/System;->out:Ljava/io/PrintStream;
    invoke-virtual {v0, p0, p1}, Ljava/io/PrintStream;->println(J)V
    return-void
.end method

# The frame is several times the stack's reserve, and the collector must find the object at its far end.
.method static farRegisters()V
    .registers 40001
    new-instance v0, Ljava/lang/StringBuilder;
    const-string/jumbo v1, "far"
    invoke-direct {v0, v1}, Ljava/lang/StringBuilder;-><init>(Ljava/lang/String;)V
    move-object/16 v40000, v0
    const/4 v0, -7
    move/16 v39999, v0
    const-wide v0, 0x123456789abL
    move-wide/16 v39997, v0
    move-wide/16 v39996, v39997
    invoke-static {}, Ljava/lang/System;->gc()V
    goto/32 :forward
    :back
    move-object/from16 v255, v40000
    invoke-static/range {v255}, LForms;->show(Ljava/lang/Object;)V
    move/from16 v0, v39999
    int-to-long v0, v0
    invoke-static {v0, v1}, LForms;->show(J)V
    move-wide/from16 v0, v39996
    invoke-static {v0, v1}, LForms;->show(J)V
    invoke-static/range {v39996 .. v39997}, LForms;->show(J)V
    return-void
    :forward
    goto/16 :back
.end method

.method static constants()V
    .registers 2
    const-wide/16 v0, -0x8000
    invoke-static {v0, v1}, LForms;->show(J)V
    const-wide/32 v0, -0x80000000
    invoke-static {v0, v1}, LForms;->show(J)V
    const-wide/high16 v0, -0x1000000000000L
    invoke-static {v0, v1}, LForms;->show(J)V
    const/high16 v0, -0x10000
    int-to-long v0, v0
    invoke-static {v0, v1}, LForms;->show(J)V
    return-void
.end method

.method static arrays()V
    .registers 6
    const/4 v0, 1
    const/4 v1, 2
    filled-new-array {v1, v0, v1, v1, v0}, [I
    move-result-object v2
    fill-array-data v2, :data
    invoke-static {v2}, Ljava/util/Arrays;->toString([I)Ljava/lang/String;
    move-result-object v3
    const/4 v4, 0
    const-class v5, LForms;
    filled-new-array/range {v3 .. v5}, [Ljava/lang/Object;
    move-result-object v0
    invoke-static {v0}, Ljava/util/Arrays;->toString([Ljava/lang/Object;)Ljava/lang/String;
    move-result-object v0
    invoke-static {v0}, LForms;->show(Ljava/lang/Object;)V
    return-void
    :data
    .array-data 4
        8
        -9
    .end array-data
.end method

# A register that a number has overwritten, even as half of a pair, keeps nothing alive.
.method static overwritten()V
    .registers 5
    new-instance v1, Ljava/lang/Object;
    invoke-direct {v1}, Ljava/lang/Object;-><init>()V
    move-object v2, v1
    new-instance v3, Ljava/lang/ref/WeakReference;
    invoke-direct {v3, v1}, Ljava/lang/ref/WeakReference;-><init>(Ljava/lang/Object;)V
    const-wide/16 v0, 1
    const/4 v2, 2
    invoke-static {}, Ljava/lang/System;->gc()V
    invoke-virtual {v3}, Ljava/lang/ref/WeakReference;->get()Ljava/lang/Object;
    move-result-object v4
    invoke-static {v4}, LForms;->show(Ljava/lang/Object;)V
    invoke-static {v0, v1}, LForms;->show(J)V
    return-void
.end method
