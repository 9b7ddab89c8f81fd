(** Theorem 2: the cavity recursion, for any causal kernel.

    A message [v b sender receiver] weighs the path of a spin, given the path of the neighbour to
    which the bond [b] joins it. Horizons count spins: [n] is t_m + 1. *)

From Spinref Require Export Paths.

Definition message (B : Type) (R : numbers) := B -> path -> path -> R.

(** [G a b behind own ahead] weighs the path [own] between the bonds [a] and [b]. *)
Definition kernel (B : Type) (R : numbers) := B -> B -> path -> path -> path -> R.

Section Definitions.
  Context {B : Type} {R : numbers} (bonds : list B).

  (** One site further along the chain. *)
  Definition cavity_step (G : kernel B R) n (v : message B R) : message B R :=
    fun b own ahead => \sum_(a <- bonds) \sum_(behind <- paths n) G a b behind own ahead * v a behind own.

  (** Forget the latest time. *)
  Definition marginal (v : message B R) : message B R :=
    fun b sender receiver => \sum_(s <- spins) v b (s :: sender) (up :: receiver).

  (** One site further and one time later: from horizon [n] to [n + 1]. *)
  Definition extend (G : kernel B R) n (v : message B R) : message B R :=
    fun b own ahead =>
      \sum_(a <- bonds) \sum_(behind <- paths n) G a b (up :: behind) own ahead * v a behind (tl own).

  Fixpoint fixed_message (G : kernel B R) (after : B -> R) n : message B R :=
    match n with O => fun b _ _ => after b | S k => extend G k (fixed_message G after k) end.

  (** How much of the fixed message the recursion leaves of [v]. *)
  Fixpoint mass (G : kernel B R) (before : B -> R) n (v : message B R) : R :=
    match n with
    | O => \sum_(a <- bonds) before a * v a [] []
    | S k => mass G before k (marginal (cavity_step G (S k) v))
    end.

  Definition agree n (v v' : message B R) : Prop :=
    forall b sender receiver, In b bonds -> length sender = n -> length receiver = n ->
      v b sender receiver = v' b sender receiver.

  (** The receiver's latest spin has no effect. *)
  Definition blind n (v : message B R) : Prop :=
    forall b sender s receiver, In b bonds -> length sender = S n -> length receiver = n ->
      v b sender (s :: receiver) = v b sender (up :: receiver).

  (** At every time, the sender's path so far depends only on the receiver's earlier spins. *)
  Fixpoint causal n (v : message B R) : Prop :=
    match n with O => True | S k => blind k v /\ causal k (marginal v) end.

  Definition normalised (after : B -> R) n (v : message B R) : Prop :=
    forall b receiver, In b bonds -> length receiver = n ->
      \sum_(sender <- paths n) v b sender receiver = after b.

  (** The probability of a bond may be counted in the step that leaves it ([before]) or in the step
      that reaches it ([after]). *)
  Record causal_kernel (G : kernel B R) (before after : B -> R) : Prop := {
    kernel_blind : forall a b x behind own y ahead,
      G a b (x :: behind) own (y :: ahead) = G a b (up :: behind) own (up :: ahead);
    kernel_marginal : forall a b behind own ahead,
      \sum_(s <- spins) G a b (up :: behind) (s :: own) (up :: ahead) = G a b behind own ahead;
    kernel_empty : forall a b, In a bonds -> In b bonds -> G a b [] [] [] = before a * after b;
    kernel_total : \sum_(a <- bonds) before a * after a = 1
  }.
End Definitions.

Section Cavity.
  Context {B : Type} {R : numbers} {laws : is_ring R} {bonds : list B}.
  Add Ring R_ring : (@ring_laws R laws).

  Notation agree := (@agree B R bonds).

  #[export] Instance agree_equivalence n : Equivalence (agree n).
  Proof.
    split; repeat intro; [easy|symmetry; auto|]. rewrite H by assumption. auto.
  Qed.

  #[export] Instance step_agree G n : Proper (agree n ==> agree n) (cavity_step bonds G n).
  Proof.
    intros v v' H b own ahead _ Hown _. apply sum_ext. intros a Ha.
    apply sum_ext. intros behind Hbehind%tuples_length. now rewrite H.
  Qed.

  Lemma marginal_agree n v v' : agree (S n) v v' -> agree n (marginal v) (marginal v').
  Proof. intros H b sender receiver Hb Hs Hr. apply sum_ext. intros s _. apply H; simpl; auto. Qed.

  Lemma extend_agree G n v v' : agree n v v' -> agree (S n) (extend bonds G n v) (extend bonds G n v').
  Proof.
    intros H b [|s own] ahead _ [= Hown] _. apply sum_ext. intros a Ha.
    apply sum_ext. intros behind Hbehind%tuples_length. now rewrite H.
  Qed.

  Lemma mass_agree G before n v v' : agree n v v' -> mass bonds G before n v = mass bonds G before n v'.
  Proof.
    revert v v'. induction n as [|n IH]; intros v v' H.
    - apply sum_ext. intros a Ha. now rewrite H.
    - apply IH, marginal_agree. now rewrite H.
  Qed.

  Lemma causal_agree n v v' : agree n v v' -> causal bonds n v -> causal bonds n v'.
  Proof.
    revert v v'. induction n as [|n IH]; [easy|]. intros v v' H [Hblind Hcausal]. split.
    - intros b sender s receiver Hb Hs Hr. rewrite <- !H by (simpl; auto). auto.
    - eauto using marginal_agree.
  Qed.

  Lemma normalised_agree after n v v' :
    agree n v v' -> normalised bonds after n v -> normalised bonds after n v'.
  Proof.
    intros H Hv b receiver Hb Hr. rewrite <- (Hv b receiver Hb Hr).
    apply sum_ext. intros sender Hs%tuples_length. now rewrite H.
  Qed.

  Lemma normalised_marginal after n (v : message B R) :
    blind bonds n v -> normalised bonds after (S n) v <-> normalised bonds after n (marginal v).
  Proof.
    intros Hblind. split.
    - intros H b receiver Hb Hr. rewrite <- (H b (up :: receiver)) by (simpl; auto).
      now rewrite sum_paths_succ.
    - intros H b [|s receiver] Hb [= Hr]. rewrite <- (H b receiver Hb Hr), sum_paths_succ.
      apply sum_ext. intros past Hpast%tuples_length. apply sum_ext. intros x _.
      apply Hblind; simpl; auto.
  Qed.

  Lemma mass_linear {Y} G before n (l : list Y) (v : Y -> message B R) (c : Y -> R) :
    mass bonds G before n (fun b sender receiver => \sum_(y <- l) v y b sender receiver * c y)
    = \sum_(y <- l) mass bonds G before n (v y) * c y.
  Proof.
    revert v. induction n as [|n IH]; intros v; cbn [mass].
    - setoid_rewrite mul_sum. rewrite sum_swap. apply sum_ext. intros y _.
      rewrite sum_mul. apply sum_ext. intros a _. ring.
    - rewrite <- IH. apply mass_agree. intros b own ahead _ _ _. unfold marginal, cavity_step.
      do 3 (setoid_rewrite sum_mul; rewrite (sum_swap l); apply sum_ext; intros ? _).
      rewrite mul_sum. apply sum_ext. intros y _. ring.
  Qed.

  Context {G : kernel B R} {before after : B -> R} (HG : causal_kernel bonds G before after).

  Notation step := (cavity_step bonds G).
  Notation fixed := (fixed_message bonds G after).

  Lemma step_blind n v : blind bonds n (step (S n) v).
  Proof.
    intros b own s ahead _ _ _. apply sum_ext. intros a _.
    apply sum_ext. intros [|x behind] [=]%tuples_length.
    now rewrite (kernel_blind _ _ _ _ HG a b x _ _ s), (kernel_blind _ _ _ _ HG a b x _ _ up).
  Qed.

  (** The step factors through the horizon below, and the factors commute to the step there. *)
  Lemma step_factors n v : blind bonds n v -> agree (S n) (step (S n) v) (extend bonds G n (marginal v)).
  Proof.
    intros Hv b [|s own] [|y ahead] _ [= Hown] [= _]. apply sum_ext. intros a Ha.
    rewrite sum_paths_succ. apply sum_ext. intros behind Hbehind%tuples_length.
    unfold marginal. rewrite mul_sum. apply sum_ext. intros x _.
    rewrite (kernel_blind _ _ _ _ HG a b x), (kernel_blind _ _ _ _ HG a b up _ _ y).
    now rewrite Hv by (simpl; auto).
  Qed.

  Lemma marginal_extend n v : agree n (marginal (extend bonds G n v)) (step n v).
  Proof.
    intros b own ahead _ _ _. unfold marginal, extend, cavity_step. cbn [tl].
    do 2 (rewrite (sum_swap spins); apply sum_ext; intros ? _).
    now rewrite <- sum_mul, (kernel_marginal _ _ _ _ HG).
  Qed.

  Lemma marginal_step n v : blind bonds n v -> agree n (marginal (step (S n) v)) (step n (marginal v)).
  Proof. intros Hv. rewrite <- (marginal_extend n _). now apply marginal_agree, step_factors. Qed.

  Lemma iter_blind n k v : blind bonds n v -> blind bonds n (Nat.iter k (step (S n)) v).
  Proof. destruct k; [easy|]. intros _. apply step_blind. Qed.

  Lemma iter_factors n k v : blind bonds n v ->
    agree (S n) (Nat.iter (S k) (step (S n)) v) (extend bonds G n (Nat.iter k (step n) (marginal v))).
  Proof.
    intros Hv. simpl. rewrite (step_factors n _) by now apply iter_blind. apply extend_agree.
    induction k as [|k IH]; [easy|]. simpl. rewrite (marginal_step n _) by now apply iter_blind.
    now rewrite IH.
  Qed.

  Lemma step_empty v b : In b bonds -> step 0 v b [] [] = mass bonds G before 0 v * after b.
  Proof.
    intros Hb. cbn [mass]. rewrite sum_mul. apply sum_ext. intros a Ha.
    rewrite sum_paths_zero, (kernel_empty _ _ _ _ HG) by assumption. ring.
  Qed.

  Lemma iter_empty k v c : agree 0 v (fun b _ _ => c * after b) ->
    agree 0 (Nat.iter k (step 0) v) (fun b _ _ => c * after b).
  Proof.
    intros Hv. induction k as [|k IH]; [exact Hv|]. simpl. rewrite IH.
    intros b [|] [|] Hb [=] [=]. rewrite step_empty by exact Hb. f_equal.
    transitivity (c * \sum_(a <- bonds) before a * after a).
    - rewrite mul_sum. apply sum_ext. intros a _. ring.
    - rewrite (kernel_total _ _ _ _ HG). ring.
  Qed.

  Lemma mass_is_kept k v : mass bonds G before 0 (Nat.iter k (step 0) v) = mass bonds G before 0 v.
  Proof.
    induction k as [|k <-]; [easy|]. simpl Nat.iter. generalize (Nat.iter k (step 0) v). intros u.
    transitivity (mass bonds G before 0 u * (\sum_(a <- bonds) before a * after a)).
    - rewrite mul_sum. apply sum_ext. intros a Ha. rewrite step_empty by exact Ha. ring.
    - rewrite (kernel_total _ _ _ _ HG). ring.
  Qed.

  (** [n] steps take every causal, normalised message to the same one. *)
  Theorem cavity_converges n k v : causal bonds n v -> normalised bonds after n v -> n <= k ->
    agree n (Nat.iter k (step n) v) (fixed n).
  Proof.
    revert k v. induction n as [|n IH]; intros k v Hcausal Hnorm Hk.
    - rewrite (iter_empty k v 1); intros b [|] [|] Hb [=] [=]; simpl; [ring|].
      rewrite <- (Hnorm b []), sum_paths_zero by easy. ring.
    - destruct k as [|k]; [lia|]. destruct Hcausal as [Hblind Hcausal].
      rewrite (iter_factors n k _) by exact Hblind. apply extend_agree, IH; [exact Hcausal| |lia].
      now apply normalised_marginal.
  Qed.

  Theorem step_keeps_causal n v : causal bonds n v -> causal bonds n (step n v).
  Proof.
    revert v. induction n as [|n IH]; [easy|]. intros v [Hblind Hcausal]. split; [apply step_blind|].
    apply (causal_agree n (step n (marginal v))); [now rewrite (marginal_step n _)|auto].
  Qed.

  Theorem step_keeps_normalised n v :
    causal bonds n v -> normalised bonds after n v -> normalised bonds after n (step n v).
  Proof.
    revert v. induction n as [|n IH]; intros v Hcausal Hnorm.
    - apply (normalised_agree after 0 v); [|exact Hnorm].
      now rewrite (cavity_converges 0 1 v), (cavity_converges 0 0 v) by auto.
    - destruct Hcausal as [Hblind Hcausal]. apply normalised_marginal; [apply step_blind|].
      apply (normalised_agree after n (step n (marginal v))); [now rewrite (marginal_step n _)|].
      apply IH; [exact Hcausal|]. now apply normalised_marginal.
  Qed.

  Lemma fixed_causal_normalised n : causal bonds n (fixed n) /\ normalised bonds after n (fixed n).
  Proof.
    induction n as [|n [Hcausal Hnorm]].
    - split; [easy|]. intros b receiver _ _. now rewrite sum_paths_zero.
    - assert (Hblind : blind bonds n (fixed (S n))).
      { intros b own s ahead _ _ _. do 2 (apply sum_ext; intros ? _).
        now rewrite (kernel_blind _ _ _ _ HG _ _ up _ _ s). }
      assert (Hmarginal : agree n (step n (fixed n)) (marginal (fixed (S n))))
        by (symmetry; apply marginal_extend).
      split; [split; [exact Hblind|]|apply normalised_marginal; [exact Hblind|]].
      + eauto using causal_agree, step_keeps_causal.
      + eauto using normalised_agree, step_keeps_normalised.
  Qed.

  Theorem fixed_is_fixed n : agree n (step n (fixed n)) (fixed n).
  Proof.
    destruct (fixed_causal_normalised n) as [Hcausal Hnorm].
    rewrite <- (cavity_converges n n (fixed n)) at 1 by auto.
    apply (cavity_converges n (S n)); auto.
  Qed.

  Lemma iter_fixed n k v : agree n (step n v) v -> agree n (Nat.iter k (step n) v) v.
  Proof. intros Hv. induction k as [|k IH]; [easy|]. simpl. now rewrite IH. Qed.

  Theorem fixed_is_unique n v :
    causal bonds n v -> normalised bonds after n v -> agree n (step n v) v -> agree n v (fixed n).
  Proof.
    intros Hcausal Hnorm Hv. rewrite <- (iter_fixed n n v Hv). now apply cavity_converges.
  Qed.

  (** Any vector at all ends as a multiple of the fixed message: there is no second eigenvalue. *)
  Theorem cavity_collapses n k v : (2 * n < k)%nat ->
    agree n (Nat.iter k (step n) v)
      (fun b sender receiver => mass bonds G before n v * fixed n b sender receiver).
  Proof.
    revert k v. induction n as [|n IH]; intros k v Hk.
    - destruct k as [|k]; [lia|]. rewrite iter_shift. apply iter_empty.
      intros b [|] [|] Hb [=] [=]. now apply step_empty.
    - destruct k as [|[|k]]; try lia. rewrite iter_shift, (iter_factors n k _) by apply step_blind.
      rewrite (extend_agree G n _ _ (IH k _ ltac:(lia))).
      intros b own ahead _ _ _. cbn [fixed_message mass]. unfold extend.
      do 2 (rewrite mul_sum; apply sum_ext; intros ? _). ring.
  Qed.

  (** Two steps fewer suffice if [v] is blind, and the spin at time 0 ignores the bond behind it. *)
  Theorem blind_collapses (first : B -> spin -> R) n k v :
    (forall a b s, In a bonds -> G a b [up] [s] [up] = before a * first b s) ->
    blind bonds n v -> (2 * n < k)%nat ->
    agree (S n) (Nat.iter k (step (S n)) v)
      (fun b sender receiver => mass bonds G before n (marginal v) * fixed (S n) b sender receiver).
  Proof.
    intros Hfirst. revert k v.
    induction n as [|n IH]; intros [|k] v Hv Hk; try lia; rewrite (iter_factors _ k _ Hv).
    - assert (Hextend : forall u, agree 1 (extend bonds G 0 u)
                                    (fun b own _ => mass bonds G before 0 u * first b (hd up own))).
      { intros u b [|s [|]] [|y [|]] _ [=] [=]. cbn [mass]. rewrite sum_mul. apply sum_ext. intros a Ha.
        rewrite sum_paths_zero, (kernel_blind _ _ _ _ HG), Hfirst by exact Ha. simpl. ring. }
      intros b own ahead Hb Hown Hahead. change (fixed 1) with (extend bonds G 0 (fixed 0)).
      rewrite !Hextend, mass_is_kept by assumption. cbn [mass fixed_message].
      rewrite (kernel_total _ _ _ _ HG). ring.
    - destruct k as [|k]; [lia|].
      rewrite iter_shift, (extend_agree G _ _ _ (IH k _ (step_blind _ _) ltac:(lia))).
      intros b own ahead _ _ _. change (fixed (S (S n))) with (extend bonds G (S n) (fixed (S n))).
      cbn [mass]. unfold extend. do 2 (rewrite mul_sum; apply sum_ext; intros ? _). ring.
  Qed.
End Cavity.

(** Theorem 2 in one statement. *)
Definition cavity_is_solved {B R} (bonds : list B) (G : kernel B R) (after : B -> R) n : Prop :=
  let step := cavity_step bonds G n in
  let phi := fixed_message bonds G after n in
  let proper v := causal bonds n v /\ normalised bonds after n v in
  (forall v, proper v -> proper (step v))
  /\ (proper phi /\ agree bonds n (step phi) phi)
  /\ (forall v, proper v -> agree bonds n (step v) v -> agree bonds n v phi)
  /\ (forall v k, proper v -> n <= k -> agree bonds n (Nat.iter k step v) phi).

Theorem cavity_solved {B R} {laws : is_ring R} (bonds : list B) (G : kernel B R) before after n :
  causal_kernel bonds G before after -> cavity_is_solved bonds G after n.
Proof.
  intros HG. split; [|split; [|split]].
  - intros v [? ?]. split; [now apply (step_keeps_causal HG)|now apply (step_keeps_normalised HG)].
  - split; [apply (fixed_causal_normalised HG)|apply (fixed_is_fixed HG)].
  - intros v [? ?]. now apply (fixed_is_unique HG).
  - intros v k [? ?]. now apply (cavity_converges HG).
Qed.
